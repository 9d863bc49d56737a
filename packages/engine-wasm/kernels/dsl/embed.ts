import { assemble } from './assemble.ts';
import { type FunctionDefinition, Kernel } from './kernel.ts';
import type { Type } from './trace.ts';

const inJavaScript = (type: Type | undefined): string => (type === 'i64' ? 'bigint' : type ? 'number' : 'void');

function signature({ name, parameters, result }: FunctionDefinition): string {
  const list = [...parameters].map(([key, { type }]) => `${key}: ${inJavaScript(type)}`);
  return `  readonly ${name}: (${list.join(', ')}) => ${inJavaScript(result)};`;
}

function declaration(name: string, generate: (kernel: Kernel) => void): string {
  const kernel = new Kernel();
  generate(kernel);
  const regions = Object.keys(kernel.layout).map((key) => `'${key}'`);
  return [
    `export const ${name}: KernelImage<{`,
    ...kernel.functions.filter(({ exported }) => exported).map(signature),
    `}, ${regions.join(' | ') || 'never'}> = {`,
    `  layout: ${JSON.stringify(kernel.layout)},`,
    `  code: '${Buffer.from(assemble(kernel)).toString('base64')}',`,
    '};\n',
  ].join('\n');
}

/** Runs generators, and returns the source of a TypeScript module that exports each result under the same name. */
export function embed(generators: Readonly<Record<string, (kernel: Kernel) => void>>): string {
  const declarations = Object.entries(generators).map(([name, generate]) => declaration(name, generate));
  return ["import type { KernelImage } from '../kernel.ts';\n", ...declarations].join('\n');
}
