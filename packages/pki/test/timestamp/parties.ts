import { extension } from '@cipherbay/pki';
import { answerTimestampRequest } from '@cipherbay/pki/timestamp';
import { daysFromNow, issue, issueCa, registry } from '../verify/hierarchy.ts';

export const POLICY = '1.3.6.1.4.1.32473.1';
const LONG = { notBefore: daysFromNow(-100), notAfter: daysFromNow(100) };
export const STAMPING = {
  ...LONG,
  extensions: [
    extension('extendedKeyUsage', ['timeStamping'], { critical: true }),
    extension('keyUsage', ['digitalSignature']),
  ],
};

export const root = await issueCa(undefined, 'Root', LONG);
export const mid = await issueCa(root, 'Mid', LONG);
export const tsa = await issue(mid, 'TSA', STAMPING);
export const trust = [root.certificate];

export const answer = (query, options) =>
  answerTimestampRequest(registry, query, { ...tsa, certificates: [mid.certificate], policy: POLICY, ...options });

/** An authority that is reached without a socket. `alter` may change each request on its way. */
export const sourceOf = (options, alter = (body) => body) => ({
  url: 'http://tsa.test',
  async transport({ body }) {
    const { der } = await answer(await alter(body), options);
    return { status: 200, body: ReadableStream.from([der]) };
  },
});
