import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium } from 'playwright-core';
import { build, mergeConfig, preview } from 'vite';
import { afterAll, beforeAll, expect, onTestFinished } from 'vitest';
import { findProgram } from '../support/system.ts';

export const CHROMIUM = { chromium: 'chromium' };

/** Chromium makes no connection of its own, and resolves no name. */
const OFFLINE = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export const launchChromium = (flags = []) =>
  chromium.launch({ executablePath: findProgram('chromium'), args: [...OFFLINE, ...flags] });

/**
 * For the tests of a suite, builds a Vite project and serves it on loopback. The function that it returns opens a page
 * of it in Chromium; the test then fails if that page logs an error, such as a breach of its policy.
 */
export function useSite(project) {
  const errors = [];
  let outDir, server, browser, page;
  beforeAll(async () => {
    outDir = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    const config = mergeConfig(project, {
      logLevel: 'error',
      build: { outDir },
      preview: { host: '127.0.0.1', port: 0 },
    });
    await build(config);
    server = await preview(config);
    browser = await launchChromium();
    // The tests share one tab, since starting another costs more than most of them do.
    page = await browser.newPage();
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  });
  afterAll(async () => {
    await browser?.close();
    await server?.close();
    rmSync(outDir, { recursive: true, force: true });
  });

  return async (path = '') => {
    onTestFinished(() => expect(errors.splice(0)).toEqual([]));
    await page.goto(new URL(path, server.resolvedUrls.local[0]).href);
    return page;
  };
}
