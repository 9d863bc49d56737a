/** Seven days, RFC 8446 section 4.6.1. */
export const MAX_SESSION_LIFETIME = 604_800;
