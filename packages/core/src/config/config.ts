import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';

export type Environment = Readonly<Partial<Record<string, string>>>;

/** The names and values of one section, in the order written. A repeated name keeps its last value and place. */
export type Section = ReadonlyMap<string, string>;

/** A config file in OpenSSL's syntax, with its variables expanded. */
export class Config {
  /** The file's name, for messages. */
  readonly name: string;
  /** The values before the first header are in the section `default`. */
  readonly sections: ReadonlyMap<string, Section>;
  readonly #env: Environment;

  constructor(name: string, sections: ReadonlyMap<string, Section>, env: Environment = {}) {
    checkArgument(name, 'name', 'string');
    checkArgument(sections, 'sections', 'object');
    checkArgument(env, 'env', 'object');
    this.name = name;
    this.sections = sections;
    this.#env = env;
  }

  /** Looks in `section` and then in `default`. The section `ENV` also holds the environment. */
  get(section: string, name: string): string | undefined {
    checkArgument(section, 'section', 'string');
    checkArgument(name, 'name', 'string');
    return (
      this.sections.get(section)?.get(name) ??
      (section === 'ENV' && Object.hasOwn(this.#env, name) ? this.#env[name] : undefined) ??
      this.sections.get('default')?.get(name)
    );
  }

  /** Like {@link get}, but a missing value is an `ERR_CONFIG`. */
  require(section: string, name: string): string {
    checkArgument(name, 'name', 'string');
    const value = this.get(section, name);
    if (value === undefined)
      throw new CipherbayError('ERR_CONFIG', `${this.name} has no "${name}" in section [${section}]`);
    return value;
  }

  /** A whole section. A missing one is an `ERR_CONFIG`. */
  section(name: string): Section {
    checkArgument(name, 'name', 'string');
    const section = this.sections.get(name);
    if (!section) throw new CipherbayError('ERR_CONFIG', `${this.name} has no section [${name}]`);
    return section;
  }
}
