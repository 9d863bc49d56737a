import { CipherbayError, type Registry } from '@cipherbay/core';
import { suggest } from '@cipherbay/core/internal';
import { curves } from '@cipherbay/core/internal/public-key';
import type { Curve } from '@cipherbay/core/keys';

export const isCurve = (name: string): name is Curve => Object.hasOwn(curves, name);

export function curveNamed(registry: Registry, name: string): Curve {
  const known = registry.catalogue.find(name);
  if (known && isCurve(known.name)) return known.name;
  const names = registry.catalogue
    .list('key')
    .flatMap((info) => (isCurve(info.name) ? [info.displayName, ...info.aliases] : []));
  const hint = known?.kind === 'key' ? `; use genpkey -algorithm ${name}` : suggest(name, names);
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `the curve "${name}" is not supported${hint || '; see ecparam -list_curves'}`,
  );
}
