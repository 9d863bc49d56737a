import { writeSync } from 'node:fs';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { StagedFile, whenReady } from '@cipherbay/core/node/internal';

/** More than any key, certificate or parameter file. */
const MAX_HELD = 1 << 16;

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length;) at += whenReady(() => writeSync(fd, bytes, at));
}

/**
 * An output file, which is put in place when the command succeeds. A short one waits in memory until then, so a signal
 * can end the process at any moment and leave nothing. A handler could not: it runs only when the event loop turns,
 * which it does not during a key derivation or a read of standard input.
 */
export class OutputFile {
  /** Whether what is written can be taken back, unlike with a pipe or a device. */
  readonly staged: boolean;
  readonly #path: string;
  readonly #onStage: () => void;
  #secret: boolean;
  #file: StagedFile | undefined;
  #held: Uint8Array[] = [];
  #heldSize = 0;

  /** `onStage` is called before a temporary file is made that must be removed. */
  constructor(path: string, secret: boolean, onStage: () => void) {
    this.#path = path;
    this.#secret = secret;
    this.#onStage = onStage;
    // A path that cannot be written fails now, before any work is done.
    const trial = new StagedFile(path, { secret });
    this.staged = trial.staged;
    if (this.staged) trial.discard();
    else this.#file = trial;
  }

  /** Nothing while the contents are in memory. */
  get fd(): number | undefined {
    return this.#file?.fd;
  }

  /** Makes the file readable by its owner alone. */
  makeSecret(): void {
    this.#secret = true;
    this.#file?.makeSecret();
  }

  /** Keeps the bytes if there is room, and otherwise writes all that is due. */
  add(bytes: Uint8Array): void {
    if (this.#file || (this.#heldSize += bytes.length) > MAX_HELD) writeAll(this.stage().fd, bytes);
    else this.#held.push(copyBytes(bytes));
  }

  commit(): void {
    this.stage().commit();
  }

  discard(): void {
    for (const bytes of this.#held.splice(0)) wipe(bytes);
    this.#file?.discard();
  }

  /** Moves the contents to the temporary file. */
  stage(): StagedFile {
    if (this.#file) return this.#file;
    this.#onStage();
    const file = (this.#file = new StagedFile(this.#path, { secret: this.#secret }));
    for (const bytes of this.#held) writeAll(file.fd, bytes);
    return file;
  }
}
