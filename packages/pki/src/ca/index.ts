export { CaIndex } from './ca-index.ts';
export type { IndexEntry, IndexRevocation } from './index-entry.ts';
