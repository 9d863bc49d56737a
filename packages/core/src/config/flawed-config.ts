import { Config, type Section } from './config.ts';

const MAX_FAULTS = 1000;

export interface ConfigFault {
  readonly section: string;
  /** The setting whose value could not be worked out. A line that is no setting has none. */
  readonly name?: string;
  readonly error: unknown;
}

/** A config in which a line that could not be read fails only those who ask for its setting or its section. */
export class FlawedConfig extends Config {
  readonly faults: ConfigFault[] = [];

  note(fault: ConfigFault): void {
    if (this.faults.push(fault) > MAX_FAULTS) throw this.faults[0]!.error;
  }

  override get(section: string, name: string): string | undefined {
    for (const place of [section, 'default']) {
      if (this.sections.get(place)?.has(name)) break;
      const fault = this.faults.find((each) => each.section === place && each.name === name);
      if (fault) throw fault.error;
    }
    return super.get(section, name);
  }

  override section(name: string): Section {
    const fault = this.faults.find(({ section }) => section === name);
    if (fault) throw fault.error;
    return super.section(name);
  }
}
