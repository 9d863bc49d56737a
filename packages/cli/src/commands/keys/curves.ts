import { type AlgorithmInfo, CipherbayError, type Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { kindOf } from '@cipherbay/core/internal/formats';
import { listKeyTypes } from '@cipherbay/core/keys';
import type { KeyParameters } from '@cipherbay/core/keys/formats';

export const isCurve = (info: AlgorithmInfo): boolean => 'form' in info && info.form.endsWith('curve');

export function curveNamed(registry: Registry, name: string): KeyParameters & { type: 'ec' } {
  const known = registry.catalogue.find(name);
  if (known && 'form' in known && isCurve(known)) return kindOf(known) as KeyParameters & { type: 'ec' };
  const names = listKeyTypes(registry).flatMap((info) =>
    info.form === 'curve' ? [info.displayName, ...info.aliases] : [],
  );
  const hint = known?.kind === 'key' ? `; use genpkey -algorithm ${name}` : suggest(name, names);
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `the curve "${name}" is not supported${hint || '; see ecparam -list_curves'}`,
  );
}
