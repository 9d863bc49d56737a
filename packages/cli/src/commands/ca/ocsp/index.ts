import { type OcspRequest, type OcspResponse, readOcspResponse } from '@cipherbay/pki/ocsp';
import { defineCommand, usageError } from '../../../framework/command.ts';
import { ask, judge } from './client.ts';
import { type OcspCall, ocspFlags } from './flags.ts';
import { Report } from './report.ts';
import { type Question, questionOf } from './request.ts';
import { responderOf, serve } from './responder.ts';

const NO_REQUEST = 'there is no request; give -issuer with -cert or -serial, or give -reqin';

/** Our own answer, a responder's or a file's. With none of them, only the request is wanted. */
async function responseTo(call: OcspCall, request: OcspRequest | undefined): Promise<OcspResponse | undefined> {
  const { flags, io } = call;
  const isRemote = (flags.url ?? flags.host) !== undefined;
  if (request && flags.index !== undefined) return (await responderOf(call, flags.index))(request);
  if (request && isRemote) return ask(call, request);
  if (!request && (isRemote || flags.respin === undefined || flags.index !== undefined)) throw usageError(NO_REQUEST);
  if (flags.respin === undefined) return undefined;
  return readOcspResponse(io.read(flags.respin), { source: io.nameOf(flags.respin) });
}

async function exchange(call: OcspCall, question: Question, report: Report): Promise<boolean> {
  const { request } = question;
  if (request) report.request(request);
  else if (call.flags.reqout !== undefined) throw usageError(NO_REQUEST);
  const response = await responseTo(call, request);
  if (!response) return true;
  report.response(response);
  if (!response.basic) return false;
  return call.flags.index !== undefined || judge(call, question, response, report);
}

export default defineCommand({
  flags: ocspFlags,
  async run(call) {
    const { flags, io } = call;
    const question = await questionOf(call);
    if (!question.request && flags.index !== undefined && (flags.port ?? flags.url) !== undefined)
      return serve(call, await responderOf(call, flags.index));
    if (flags.port !== undefined && (flags.index ?? flags.url ?? flags.host) === undefined)
      throw usageError('-port needs -index, -CA and -rsigner');
    const report = new Report(call, io.output(flags.out));
    const isSound = await exchange(call, question, report);
    report.end();
    return isSound ? 0 : 1;
  },
});
