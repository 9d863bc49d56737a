import { defineConfig } from 'vite';

/** The page can load its own files, and can neither fetch nor submit anything. No string can become HTML. */
const POLICY = [
  "default-src 'none'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self'",
  "img-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "require-trusted-types-for 'script'",
  'trusted-types worker',
].join('; ');

/** For hosts that cannot set headers. It does not reach the worker, whose policy comes only from its own response. */
const policyTag = {
  name: 'policy-tag',
  apply: 'build',
  transformIndexHtml: () => [{ tag: 'meta', attrs: { 'http-equiv': 'Content-Security-Policy', content: POLICY } }],
};

export default defineConfig({
  base: './',
  plugins: [policyTag],
  build: { assetsInlineLimit: 0, modulePreload: { polyfill: false } },
  worker: { format: 'es' },
  preview: { host: '127.0.0.1', headers: { 'Content-Security-Policy': `${POLICY}; frame-ancestors 'none'` } },
});
