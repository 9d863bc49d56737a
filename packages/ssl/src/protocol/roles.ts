export type Role = 'client' | 'server';

export function peerOf(role: Role): Role {
  return role === 'client' ? 'server' : 'client';
}
