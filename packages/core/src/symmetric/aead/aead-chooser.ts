import type { Chooser } from '../../registry/engine-registry.ts';
import { divertingAead } from '../short-keys.ts';
import { resolveAead } from './aead-from-engine.ts';
import { Aead } from './aead.ts';

export const chooseAead: Chooser<Aead> = (registry, name, choice) => {
  const info = registry.catalogue.get('aead', name);
  const selected = registry.select(info, (engine) => resolveAead(engine, info), choice);
  return new Aead(info, divertingAead(selected));
};
