import { bundle, gzippedKilobytes, USES } from '../bundles.js';

export default Object.keys(USES).map((use) => ({
  name: `${use}: gzipped bundle`,
  reports: 'kB',
  rounds: 1,
  async contenders() {
    const { first, all } = await bundle(use);
    return { 'at start': () => gzippedKilobytes(first), 'with every lazy chunk': () => gzippedKilobytes(all) };
  },
}));
