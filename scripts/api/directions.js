// Which way the values of each type travel. What a program gives us may only widen; what we give it may also grow.

const isNode = (value) => value !== null && typeof value === 'object';
const nameIn = (node) =>
  node.typeName ?? node.exprName ?? (node.type === 'TSInterfaceHeritage' ? node.expression : undefined);

/** The declarations whose values a program may make itself, since some export takes them. `find` looks up a name. */
export function madeByPrograms(declarations, find) {
  const seen = { given: new Set(), taken: new Set() };
  const opposite = { given: 'taken', taken: 'given' };
  function visit(declaration, way) {
    if (!declaration || seen[way].has(declaration)) return;
    seen[way].add(declaration);
    // Only we make the instances of a class, whoever passes them on.
    const isClass = declaration.nodes[0].type === 'ClassDeclaration';
    walk(declaration.nodes, declaration, isClass ? 'given' : way);
  }
  function walk(node, within, way) {
    if (!isNode(node)) return;
    const name = node.superClass ?? nameIn(node);
    if (name) visit(find(name.right?.name ?? name.name, within), way);
    for (const [key, child] of Object.entries(node)) {
      walk(child, within, key === 'params' && !node.type.startsWith('TSTypeParameter') ? opposite[way] : way);
    }
  }
  for (const declaration of declarations) {
    if (declaration.specifier && !/Interface|TypeAlias/.test(declaration.nodes[0].type)) visit(declaration, 'given');
  }
  return seen.taken;
}
