import type { Registry } from '@cipherbay/core';
import { oids } from '@cipherbay/core/asn1';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { certificateJson, extensionJson, type JsonObject, plain, signatureJson } from '../text/json.ts';
import { type OcspQuery, OcspRequest } from '../ocsp-messages/request.ts';
import { OcspResponse } from '../ocsp-messages/response.ts';
import type { OcspSignature } from '../ocsp-messages/signature.ts';

/** A query, or an answer with its further fields. */
function entryJson({ id, extensions, ...rest }: OcspQuery): JsonObject {
  return {
    ...(plain({ ...id, hashAlgorithm: oids.longName(id.hashAlgorithm.oid), ...rest }) as JsonObject),
    extensions: Array.from(extensions, extensionJson),
  };
}

function signerJson(registry: Registry, signature: OcspSignature): JsonObject {
  const certificates = signature.certificates.map((certificate) => certificateJson(registry, certificate));
  return { ...signatureJson(signature), certificates };
}

/** What `ocsp -json` prints of a request. */
export function ocspRequestJson(registry: Registry, request: OcspRequest): JsonObject {
  checkRegistry('ocspRequestJson', registry);
  checkArgument(request, 'request', OcspRequest);
  const { version, requestorName, nonce, signature } = request;
  return {
    ...(plain({ version, requestorName, nonce }) as JsonObject),
    queries: request.queries.map(entryJson),
    extensions: Array.from(request.extensions, extensionJson),
    ...(signature && signerJson(registry, signature)),
  };
}

/** What `ocsp -json` prints of a response. */
export function ocspResponseJson(registry: Registry, response: OcspResponse): JsonObject {
  checkArgument(response, 'response', OcspResponse);
  const { status, basic } = response;
  if (!basic) return { status };
  const { version, responder, producedAt, nonce } = basic;
  return {
    ...(plain({ status, version, responder, producedAt, nonce }) as JsonObject),
    answers: basic.answers.map(entryJson),
    extensions: Array.from(basic.extensions, extensionJson),
    ...signerJson(registry, basic.signature),
  };
}
