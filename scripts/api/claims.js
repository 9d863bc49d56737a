// Turns one declaration of a release into claims about today's types, each of which the compiler can check.
// A claim looks one level deep: the names that the old text mentions mean today's types, which have claims of their own.

export const HELPERS = `
type Fits<From, To> = [From] extends [To] ? true : false;
type Either<A, B> = Fits<A, B> extends true ? true : Fits<B, A>;
type Keys<T> = T extends string | number | bigint | boolean ? never : keyof T;
type StaysDefined<Old, Now> = undefined extends Now ? Fits<undefined, Old> : true;`;

const anyFor = ({ typeParameters }) => (typeParameters ? `<${typeParameters.params.map(() => 'any').join(', ')}>` : '');

/** As a function type, since the compiler lets the parameters of a method narrow. */
function signature({ text }, { typeParameters, params, returnType }, result = text(returnType?.typeAnnotation)) {
  return `${text(typeParameters)}(${params.map(text).join(', ')}) => ${result}`;
}

function keyOf({ text }, { key, computed }) {
  return computed ? `typeof ${text(key)}` : key.type === 'Identifier' ? `'${key.name}'` : text(key);
}

/** The member's own type parameters, and `this`, cannot be named outside it. */
function outside(type, owner, self) {
  const names = owner.typeParameters?.params.map(({ name }) => name.name) ?? [];
  return names
    .reduce((text, name) => text.replaceAll(new RegExp(`\\b${name}\\b`, 'g'), 'any'), type)
    .replace(/=> this$/, `=> ${self}`);
}

function* memberClaims(declaration, member, { now, value, isMade }) {
  const [owner] = declaration.nodes;
  const name = declaration.text(member.key);
  // Node's streams call the methods whose names start with an underscore. Programs do not.
  if (!name || name.startsWith('_')) return;
  const place = `${member.static ? value : now}[${keyOf(declaration, member)}]`;
  const callable = member.value?.params ? member.value : member.params && member;
  const old = (type) => outside(type, owner, now);
  if (member.kind === 'constructor') {
    yield [name, `Fits<${value}, new ${old(signature(declaration, callable, 'unknown'))}>`];
  } else if (callable && member.kind === 'method') {
    yield [name, `Fits<NonNullable<${place}>, ${old(signature(declaration, callable))}>`];
    if (!member.optional) yield [name, `StaysDefined<never, ${place}>`];
  } else if (member.kind !== 'set') {
    const annotation = (callable?.returnType ?? member.typeAnnotation)?.typeAnnotation;
    const written = annotation ? `(${old(declaration.text(annotation))})` : declaration.text(member.value) || 'unknown';
    const type = written + (member.optional ? ' | undefined' : '');
    yield [name, `${isMade ? 'Fits' : 'Either'}<${type}, ${place}>`];
    if (!isMade) yield [name, `StaysDefined<${type}, ${place}>`];
  }
}

/**
 * Each claim as `[member, type]`, where the type must be `true`. `reference` names today's declaration and `copy` the
 * old one. `bases` are the old classes that it extends, `keys` are an interface's if they are known, and
 * `isMade` says whether programs make its values.
 */
export function* claimsOf(declaration, { reference, copy, bases, keys, isMade }) {
  const [node] = declaration.nodes;
  const [now, old, value] = [reference + anyFor(node), copy + anyFor(node), `(typeof ${reference})`];
  if (node.type === 'TSDeclareFunction') {
    for (const overload of declaration.nodes) yield ['', `Fits<${value}, ${signature(declaration, overload)}>`];
  } else if (node.type === 'VariableDeclaration') {
    yield ['', `Fits<Keys<typeof ${copy}>, Keys<${value}>>`];
    yield ['', `Either<${value}, typeof ${copy}>`];
  } else if (node.type === 'ClassDeclaration') {
    for (const each of [declaration, ...bases]) {
      const members = each.nodes[0].body.body.filter(({ kind }) => each === declaration || kind !== 'constructor');
      for (const member of members) yield* memberClaims(each, member, { now, value, isMade: false });
    }
    const { superClass } = (bases.at(-1) ?? declaration).nodes[0];
    if (superClass) yield [`extends ${superClass.name}`, `Fits<${now}, ${superClass.name}>`];
  } else {
    yield [
      '(its members)',
      `Fits<${keys ? ['never', ...keys.map((key) => `'${key}'`)].join(' | ') : `Keys<${old}>`}, Keys<${now}>>`,
    ];
    if (isMade) yield ['(a value that a program makes)', `Fits<${old}, ${now}>`];
    else if (node.type === 'TSTypeAliasDeclaration') yield ['', `Either<${old}, ${now}>`];
    for (const member of node.body?.body ?? []) yield* memberClaims(declaration, member, { now, value, isMade });
  }
}
