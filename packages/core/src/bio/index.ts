export { ByteBuffer } from './byte-buffer.ts';
export {
  type ChainOptions,
  type Channel,
  type Filter,
  pump,
  readThrough,
  type Sink,
  type Source,
  type TraceEvent,
  writeThrough,
} from './chain.ts';
export { base64Decoder, base64Encoder, bufferFilter, cipherFilter, digestFilter, lineFilter } from './filters.ts';
export { memorySink, memorySource, nullSink, readAll, type ReadAllOptions } from './memory.ts';
export { channelPair } from './pair.ts';
export { readBase64 } from './read-base64.ts';
export {
  fromReadableStream,
  fromWritableStream,
  toReadableStream,
  toTransformStream,
  toWritableStream,
} from './web-streams.ts';
