import { algorithmRows } from './algorithms.ts';
import { directoryRows } from './directory.ts';
import { pkcsRows } from './pkcs.ts';
import { pkixRows } from './pkix.ts';
import { OidTable, parseRows } from './table.ts';

/** The built-in names, spelled as OpenSSL spells them. */
export const oids: OidTable = /* @__PURE__ */ new OidTable(() =>
  [algorithmRows, directoryRows, pkcsRows, pkixRows].flatMap(parseRows),
);
