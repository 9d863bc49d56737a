import { createPrivateKey, createPublicKey, X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { describeWith, LEGACY, OPENSSL, openssl, scratchFolder } from '../support/system.ts';
import { CHROMIUM, useSite } from './chromium.ts';

const MARKUP = '<img src=x onerror=alert(1)>';

function identity(name = 'example.com') {
  const cwd = scratchFolder();
  const making = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -keyout key -out cert -days 30 -utf8';
  openssl([...making.split(' '), '-subj', `/CN=${name}`], { cwd });
  return { cwd, certificate: new X509Certificate(readFileSync(join(cwd, 'cert'))) };
}

const pick = (page, name, buffer) => page.getByLabel('Drop a file').setInputFiles({ name, mimeType: '', buffer });
const statusOf = (page, id, text) => page.locator(`#${id}`).getByRole('status').filter({ hasText: text }).textContent();
const fact = (page, name) => page.locator(`dt:text-is("${name}") + dd`).first().textContent();

async function save(page, name) {
  const [download] = await Promise.all([page.waitForEvent('download'), page.getByRole('link', { name }).click()]);
  return readFileSync(await download.path(), 'utf8');
}

describeWith({ ...CHROMIUM, ...OPENSSL }, 'the example page', () => {
  const open = useSite({ root: join(import.meta.dirname, '../../examples/browser') });

  it('inspects a dropped certificate, and shows its names as text', async () => {
    const { certificate } = identity(`${MARKUP}\u202e`);
    const page = await open();
    await page.evaluate(
      (bytes) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([new Uint8Array(bytes)], 'site.der'));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
      },
      [...certificate.raw],
    );
    expect(await fact(page, 'SHA-256')).toBe(certificate.fingerprint256.replaceAll(':', '').toLowerCase());
    expect(await page.locator('h3').textContent()).toBe(`${MARKUP}\\u{202e}`);
    expect(await page.locator('.verdict').textContent()).toBe('Expires in 30 days');
    expect(await page.locator('main img').count()).toBe(0);
    expect(await page.locator('meta[http-equiv]').getAttribute('content')).toMatch(
      /^default-src 'none'.*trusted-types/,
    );
  });

  it('asks for the password of a legacy PKCS#12 file until it is right, and says what is wrong with another file', async () => {
    const { cwd } = identity();
    const exporting = 'pkcs12 -export -legacy -in cert -inkey key -name web -passout pass:sécret'.split(' ');
    const page = await open();
    await pick(page, 'web.p12', openssl([...exporting, ...LEGACY], { cwd }));
    await statusOf(page, 'inspect', 'has a password');
    await page.keyboard.type('wrong\n');
    await statusOf(page, 'inspect', /wrong/);
    await page.keyboard.type('sécret\n');
    expect([await fact(page, 'Private keys'), await fact(page, 'Subject')]).toEqual(['web', 'CN=example.com']);

    await pick(page, MARKUP, Buffer.from('Dear diary, ...'));
    expect(await statusOf(page, 'inspect', 'needed')).toContain(`${MARKUP} is not PEM, DER or base64`);
    expect(await page.locator('article').count()).toBe(0);
  });

  it('makes an encrypted key and a request that OpenSSL accepts, and inspects the request as text', async () => {
    const page = await open();
    await page.getByLabel('Host names').fill('example.com, 192.0.2.1');
    await page.getByLabel('Organisation').fill('A/B, Ltd');
    await page.getByLabel('Key type').selectOption('RSA 2048');
    await page.getByLabel('Password for the key').fill('secret');
    await page.getByRole('button', { name: 'Make them' }).click();
    const [key, request] = [await save(page, 'Save the key'), await save(page, 'Save the request')];

    const printed = String(openssl(['req', '-verify', '-noout', '-text', '-pubkey'], { input: request }));
    expect(printed).toContain('O = "A/B, Ltd", CN = example.com');
    expect(printed).toContain('DNS:example.com, IP Address:192.0.2.1');
    expect(key).toContain('BEGIN ENCRYPTED PRIVATE KEY');
    const publicKey = createPublicKey(createPrivateKey({ key, passphrase: 'secret' }));
    expect(printed).toContain(publicKey.export({ type: 'spki', format: 'pem' }));

    await page.getByLabel('Or paste it').fill(request);
    await page.getByRole('button', { name: 'Inspect' }).click();
    expect(await fact(page, 'Key')).toBe('RSA, 2048 bits');
    expect(await page.locator('.verdict').textContent()).toBe('Signed by its own key');
  });

  it('races the engines and shows a sample, within the width of a phone', async () => {
    const page = await open();
    await page.setViewportSize({ width: 320, height: 640 });
    await page.getByRole('button', { name: 'Try a sample' }).click();
    await statusOf(page, 'inspect', 'Found 2 certificates');
    await page.getByText('Every field').first().click();
    await page.getByRole('button', { name: 'Start the race' }).click();
    expect(await statusOf(page, 'race', 'Finished')).toBe('Finished.');

    const rows = (name) => page.getByRole('table', { name }).getByRole('row').allTextContents();
    const figures = (unit, ...ids) => ids.map((id) => expect.stringMatching(`^${id}[\\d,.]+${unit}$`));
    expect(await rows('AES-256-GCM')).toEqual(figures(' MB/s', 'wasm', 'js'));
    expect(await rows('ECDSA')).toEqual(figures('/s', 'wasm', 'webcrypto', 'js'));
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  });
});
