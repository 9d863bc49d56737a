/** The reasons of RFC 5280 section 5.3.1 that a subscriber may give, with their numbers. */
export const REASON_CODES = {
  unspecified: 0,
  keyCompromise: 1,
  affiliationChanged: 3,
  superseded: 4,
  cessationOfOperation: 5,
} as const;
