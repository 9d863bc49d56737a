// Reads from the built declarations what each public function takes.

import { exportsOf, follow, hiddenMembers, moduleAt, typesOf } from '../../scripts/api/declarations.js';
import { publicEntries, workspaces } from '../../scripts/workspaces.js';

const KEYWORDS = {
  TSTemplateLiteralType: 'string',
  TSFunctionType: 'function',
  TSConstructorType: 'function',
  TSTupleType: 'array',
};
const BUILT_IN = { Uint8Array: 'bytes', Bytes: 'bytes', Date: 'date', AbortSignal: 'signal' };
const ITERABLES = new Set(['Iterable', 'AsyncIterable']);
const RECORDS = new Set([
  'Record',
  'URL',
  'ArrayBuffer',
  'ArrayBufferLike',
  'ReadableStream',
  'WritableStream',
  'Duplex',
  'Writable',
  'Readable',
  'Map',
  'ReadonlyMap',
]);
const ANYTHING = [{ kind: 'any' }];

const nameOf = (node) => node.name ?? node.right?.name ?? node.property?.name;
const isMethod = ({ type, kind }) => type === 'TSMethodSignature' || (type === 'MethodDefinition' && kind === 'method');

function membersIn(list, module, bound) {
  const named = list.filter(({ key, computed }) => key?.type === 'Identifier' && !computed);
  const forms = (node) =>
    isMethod(node) ? [{ kind: 'function' }] : formsOf(node.typeAnnotation?.typeAnnotation, module, bound);
  return named.map((node) => ({ name: node.key.name, optional: node.optional, forms: () => forms(node) }));
}

/** The forms of `A & B`. */
const intersect = (a, b) =>
  a.flatMap((one) =>
    b.map((other) =>
      one.kind !== 'object'
        ? one
        : other.kind !== 'object'
          ? other
          : { ...one, name: undefined, members: [...(one.members ?? []), ...(other.members ?? [])] },
    ),
  );

function referenced(name, args, module, bound) {
  if (bound[name]) return bound[name]();
  const argument = (at) => formsOf(args[at], module, bound);
  const edited = (edit) =>
    argument(0).map((form) => ({ ...form, name: undefined, members: form.members && edit(form.members) }));
  const isNamed = (member) => argument(1).some(({ value }) => value === member.name);
  if (name === 'Partial') return edited((members) => members.map((member) => ({ ...member, optional: true })));
  if (name === 'Pick' || name === 'Omit')
    return edited((members) => members.filter((member) => isNamed(member) === (name === 'Pick')));
  if (name === 'Readonly' || name === 'Required') return argument(0);
  if (name === 'WithSources') return edited((members) => members.map((member) => ({ ...member, widened: true })));
  if (ITERABLES.has(name)) return [{ kind: 'iterable', item: () => argument(0) }];
  if (BUILT_IN[name]) return [{ kind: BUILT_IN[name] }];
  const declaration = follow(module, { name });
  if (!declaration) return RECORDS.has(name) ? [{ kind: 'object', name }] : ANYTHING;
  const [node] = declaration.nodes;
  const inner = Object.fromEntries(
    (node.typeParameters?.params ?? []).map((parameter, at) => [parameter.name.name, () => argument(at)]),
  );
  if (node.type === 'TSTypeAliasDeclaration')
    return formsOf(node.typeAnnotation, declaration.module, inner).map((form) => ({ ...form, alias: name }));
  if (node.type === 'ClassDeclaration') return [{ kind: 'object', name, isClass: true }];
  if (node.type !== 'TSInterfaceDeclaration') return ANYTHING;
  const own = [{ kind: 'object', members: membersIn(node.body.body, declaration.module, inner) }];
  const bases = node.extends.map((base) =>
    referenced(nameOf(base.expression), base.typeArguments?.params ?? [], declaration.module, inner),
  );
  return bases
    .map((forms) => forms.filter(({ kind }) => kind === 'object'))
    .filter((forms) => forms.length > 0)
    .reduce(intersect, own)
    .map((form) => ({ ...form, name }));
}

/** The alternatives that a type allows, each with a `kind`. One that is too hard to read allows anything. */
export function formsOf(node, module, bound = {}) {
  const inner = (type) => formsOf(type, module, bound);
  const keyword =
    KEYWORDS[node?.type] ??
    /^TS(String|Number|Boolean|BigInt|Object|Undefined|Null)Keyword$/.exec(node?.type)?.[1].toLowerCase();
  if (keyword) return [{ kind: keyword }];
  switch (node?.type) {
    case 'TSLiteralType':
      return [{ kind: typeof node.literal.value, value: node.literal.value }];
    case 'TSUnionType':
      return node.types.flatMap(inner);
    case 'TSIntersectionType':
      return node.types.map(inner).reduce(intersect);
    case 'TSArrayType':
      return [{ kind: 'array', item: () => inner(node.elementType) }];
    case 'TSTypeLiteral':
      return [{ kind: 'object', members: membersIn(node.members, module, bound) }];
    case 'TSTypeOperator':
      return node.operator === 'keyof' ? [{ kind: 'string' }] : inner(node.typeAnnotation);
    case 'TSParenthesizedType':
      return inner(node.typeAnnotation);
    case 'TSTypeReference':
      return referenced(nameOf(node.typeName), node.typeArguments?.params ?? [], module, bound);
    default:
      return ANYTHING;
  }
}

function parametersOf({ params, typeParameters }, module) {
  const bound = Object.fromEntries(
    (typeParameters?.params ?? []).map(({ name, constraint }) => [name.name, () => formsOf(constraint, module)]),
  );
  return params
    .filter(({ type }) => type !== 'RestElement')
    .map(({ name, optional, typeAnnotation: { typeAnnotation: type } }) => ({
      name,
      optional,
      type: module.text.slice(type.start, type.end),
      forms: formsOf(type, module, bound),
    }));
}

/** The public methods of a class or an interface, inherited ones too, as a map from each name to its overloads. */
function methodsOf(declaration, methods = new Map()) {
  const {
    module,
    nodes: [node],
  } = declaration;
  const hidden = hiddenMembers({ ...declaration, isValue: true });
  // A constructor that is internal hides that of its base class too.
  if (hidden.some(({ kind }) => kind === 'constructor')) methods.set('constructor', undefined);
  const visible = node.body.body.filter((member) => member.key?.name && !member.computed && !hidden.includes(member));
  for (const name of new Set(visible.map(({ key }) => key.name))) {
    const overloads = visible.filter(
      (member) => member.key.name === name && (isMethod(member) || member.kind === 'constructor'),
    );
    if (overloads.length > 0 && !methods.has(name))
      methods.set(name, {
        declaration,
        isStatic: overloads[0].static,
        overloads: overloads.map((each) => parametersOf(each.value ?? each, module)),
      });
  }
  const base = node.superClass && follow(module, { name: nameOf(node.superClass) });
  return base ? methodsOf(base, methods) : methods;
}

/** Each function, constructor and method that a package exports. `owner` names the type that has a method. */
export function* publicCalls() {
  const seen = new Set();
  for (const [specifier, file] of workspaces.filter(({ manifest }) => !manifest.bin).flatMap(publicEntries)) {
    for (const [name, { typeOnly, find }] of exportsOf(moduleAt(typesOf(file)))) {
      const declaration = find();
      if (!declaration || seen.has(declaration)) continue;
      seen.add(declaration);
      const [{ type }] = declaration.nodes;
      if (type === 'TSDeclareFunction' && !typeOnly)
        yield {
          specifier,
          name,
          declaration,
          overloads: declaration.nodes.map((node) => parametersOf(node, declaration.module)),
        };
      if (type !== 'ClassDeclaration' && type !== 'TSInterfaceDeclaration') continue;
      for (const [method, found] of methodsOf(declaration)) {
        if (!found) continue;
        const needsClass = method === 'constructor' || found.isStatic;
        if (!needsClass || !typeOnly) yield { specifier, name, method, owner: needsClass ? undefined : name, ...found };
      }
    }
  }
}
