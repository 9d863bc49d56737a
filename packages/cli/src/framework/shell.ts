import { createInterface } from 'node:readline';
import { runCommand } from './run.ts';

/** Splits at white space. Quotes keep a word together; nothing is expanded. */
function words(line: string): string[] {
  const found = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return found.map((word) => word.replaceAll(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/** The terminal is ours only while a line is typed, because the command may read it too. */
function ask(history: string[]): Promise<string | undefined> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout, history });
  return new Promise((resolve) => {
    terminal.on('close', () => resolve(undefined));
    terminal.question('cipherbay> ', (line) => {
      resolve(line);
      terminal.close();
    });
  });
}

/** Runs one command a line, until `quit` or the end of input. */
export async function runShell(): Promise<number> {
  const history: string[] = [];
  for (let line; (line = await ask(history)) !== undefined;) {
    const [word, ...args] = words(line);
    if (word === undefined) continue;
    if (['quit', 'q', 'exit', 'bye'].includes(word)) break;
    await runCommand(word, args);
  }
  return 0;
}
