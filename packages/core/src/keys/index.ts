export type * from './data.ts';
export type * from './handles.ts';
export type * from './schemes.ts';
