import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { attempt, systemCode } from './io-error.ts';
import { mayBePlantedBy, refusePlanted } from './planted.ts';

export interface WriteOptions {
  /** Makes the file readable by its owner alone. Otherwise a replaced file keeps its mode. */
  readonly secret?: boolean;
}

const OWN_DESCRIPTOR = /^\/(?:dev|proc\/self)\/fd\/(\d+)$/;
const MAX_LINKS = 40;

/** The descriptor that a path such as /dev/stdout stands for. The file behind it is the shell's, not ours to replace. */
function descriptorNamed(path: string): number | undefined {
  if (path === '/dev/stdout') return 1;
  if (path === '/dev/stderr') return 2;
  const number = OWN_DESCRIPTOR.exec(path)?.[1];
  return number === undefined ? undefined : Number(number);
}

/** Follows symbolic links, also to a file that does not exist yet, so that the link survives the replacement. */
function followLinks(path: string): { links: string[]; target: string } {
  const links: string[] = [];
  while (links.length < MAX_LINKS && fs.lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) {
    links.push(path);
    path = resolve(fs.realpathSync(dirname(path)), fs.readlinkSync(path));
  }
  return { links, target: path };
}

/** As much of a file's name as its temporary one has room for. */
const stem = (target: string): string => basename(target).slice(0, 50);

/** Whether `name`, in the folder of `target`, is that of a {@link StagedFile} for it. */
export const isStagedFor = (target: string, name: string): boolean =>
  /^\.(.+)\.\d+-\w+\.tmp$/.exec(name)?.[1] === stem(target);

function flush(path: string, flags: string): void {
  const fd = fs.openSync(path, flags);
  try {
    fs.fsyncSync(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/**
 * An output file that takes the place of `path` only on {@link commit}, in one atomic step.
 * Pipes and devices cannot be replaced, and are written directly.
 */
export class StagedFile {
  readonly fd: number;
  readonly #action: string;
  #stage: { readonly temporary: string; readonly target: string; readonly existing?: fs.Stats } | undefined;
  /** The links, and the pipe or device, that decide where the bytes go. */
  #route: readonly string[] = [];
  #secret = false;
  #open = false;

  constructor(path: string, { secret = false }: WriteOptions = {}) {
    this.#action = `write ${path}`;
    this.fd = descriptorNamed(path) ?? attempt(this.#action, () => this.#openFor(path, secret));
    if (secret) this.makeSecret();
  }

  /** Whether there is a temporary file that {@link discard} would remove. */
  get staged(): boolean {
    return this.#stage !== undefined;
  }

  #openFor(path: string, secret: boolean): number {
    const { links, target } = followLinks(path);
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    const isDirect = existing !== undefined && !existing.isFile();
    this.#route = isDirect ? [...links, target] : links;
    for (const entry of this.#route) refusePlanted(entry, { secret });
    this.#open = true;
    if (isDirect) return fs.openSync(path, 'w');
    if (existing) fs.accessSync(path, fs.constants.W_OK);

    const unique = `${process.pid}-${Math.random().toString(36).slice(2, 10)}`;
    const temporary = join(dirname(target), `.${stem(target)}.${unique}.tmp`);
    const fd = fs.openSync(temporary, 'wx', existing || secret ? 0o600 : 0o666);
    this.#stage = { temporary, target, existing };
    return fd;
  }

  /** Makes the file readable by its owner alone. */
  makeSecret(): void {
    this.#secret = true;
    attempt(this.#action, () => {
      for (const entry of this.#route) refusePlanted(entry, { secret: true });
      if (this.#stage) fs.fchmodSync(this.fd, 0o600);
    });
  }

  /** Gives the new file the mode and owner of the one that it replaces. */
  #inherit(target: string, { mode, uid, gid }: fs.Stats): void {
    try {
      if (!this.#secret) fs.fchmodSync(this.fd, mode & 0o777);
      if (!this.#secret || !mayBePlantedBy(uid, target)) fs.fchownSync(this.fd, uid, gid);
    } catch {
      // Only root may give a file away, and some file systems have no modes.
    }
  }

  /** Puts the file in place. With `durable`, it is on the disk under its name when this returns. */
  commit({ durable = false } = {}): void {
    const stage = this.#stage;
    try {
      attempt(this.#action, () => {
        if (stage?.existing) this.#inherit(stage.target, stage.existing);
        // A crash could otherwise lose something that cannot be made again.
        if (stage && (durable || this.#secret || stage.existing)) fs.fsyncSync(this.fd);
        this.#close();
        if (stage) replace(stage.temporary, stage.target);
        if (stage && durable && process.platform !== 'win32') flush(dirname(stage.target), 'r');
      });
    } finally {
      this.discard();
    }
  }

  /** Leaves `path` as it was. After {@link commit} it does nothing. */
  discard(): void {
    if (this.#stage) fs.rmSync(this.#stage.temporary, { force: true });
    this.#stage = undefined;
    this.#close();
  }

  #close(): void {
    if (!this.#open) return;
    this.#open = false;
    fs.closeSync(this.fd);
  }
}

function replace(temporary: string, target: string): void {
  try {
    fs.renameSync(temporary, target);
  } catch (error) {
    // A file that is mounted into a container can be overwritten, but not replaced.
    if (systemCode(error) !== 'EBUSY') throw error;
    fs.copyFileSync(temporary, target);
    flush(target, 'a');
  }
}
