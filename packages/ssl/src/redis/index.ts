export { type RedisClient, RedisSessionStore, type RedisSessionStoreOptions } from './store.ts';
