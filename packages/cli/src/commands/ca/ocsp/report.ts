import { RESPONSE_STATUSES } from '@cipherbay/pki/internal';
import {
  type OcspRequest,
  ocspRequestJson,
  ocspRequestText,
  type OcspResponse,
  ocspResponseJson,
  ocspResponseText,
} from '@cipherbay/pki/ocsp';
import { printText } from '../../certificates/printing.ts';
import type { Output } from '../../../io/output.ts';
import type { OcspCall } from './flags.ts';

/** What is printed and saved of one exchange: text as it goes along, or JSON at its end. */
export class Report {
  readonly #call: OcspCall;
  readonly #output: Output;
  readonly #json: Record<string, unknown> = {};

  constructor(call: OcspCall, output: Output) {
    this.#call = call;
    this.#output = output;
  }

  request(request: OcspRequest): void {
    const { flags, io, registry } = this.#call;
    if (flags.json) this.#json.request = ocspRequestJson(registry, request);
    else if (flags.text || flags.req_text) printText(this.#output, ocspRequestText(request));
    if (flags.reqout !== undefined) io.output(flags.reqout).print(request.der);
  }

  response(response: OcspResponse): void {
    const { flags, io, registry } = this.#call;
    const { status, basic } = response;
    if (flags.respout !== undefined) io.output(flags.respout).print(response.der);
    if (flags.json) return void (this.#json.response = ocspResponseJson(registry, response));
    if (!basic) this.#output.print(`Responder Error: ${status.toLowerCase()} (${RESPONSE_STATUSES[status]})\n`);
    if ((flags.text || flags.resp_text) && (basic || flags.ignore_err))
      printText(this.#output, ocspResponseText(response));
  }

  verdict(fields: object, text: string): void {
    if (this.#call.flags.json) Object.assign(this.#json, fields);
    else this.#output.print(text);
  }

  end(): void {
    if (this.#call.flags.json) this.#output.printJson(this.#json);
  }
}
