export { readConfigFile } from './config-file.ts';
export { descriptorSink, descriptorSource, type NameOptions, type ReadOptions } from './descriptor.ts';
export { configureEngines } from './engine-config.ts';
export { fileSink, fileSource } from './file.ts';
export { loadEngine } from './load-engine.ts';
export { readFileBytes } from './read-file.ts';
export { type Acceptor, acceptSockets, connectSocket, type SocketAddress, type SocketChannel } from './socket.ts';
export type { WriteOptions } from './staged-file.ts';
export { fromDuplex, fromWritable, toDuplex, toReadable, toTransform, toWritable } from './streams.ts';
