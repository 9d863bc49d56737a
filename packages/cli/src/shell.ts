import { createInterface } from 'node:readline';
import { runCommand } from './run.ts';

/** Splits at white space. Quotes keep a word together; nothing is expanded. */
function words(line: string): string[] {
  const found = line.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return found.map((word) => word.replaceAll(/"([^"]*)"|'([^']*)'/g, '$1$2'));
}

/** One line, or several if they were pasted. The terminal is ours only meanwhile, because a command may read it too. */
function ask(history: string[]): Promise<string[]> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout, history, prompt: 'cipherbay> ' });
  const lines: string[] = [];
  terminal.prompt();
  return new Promise((resolve) => {
    terminal.on('close', () => resolve(lines));
    terminal.on('line', (line) => {
      if (lines.push(line) === 1) queueMicrotask(() => terminal.close());
    });
  });
}

/** Runs one command a line, until `quit` or the end of input. */
export async function runShell(): Promise<number> {
  const history: string[] = [];
  for (let lines; (lines = await ask(history)).length > 0;) {
    for (const [word, ...args] of lines.map(words)) {
      if (word === undefined) continue;
      if (['quit', 'q', 'exit', 'bye'].includes(word)) return 0;
      await runCommand(word, args);
    }
  }
  return 0;
}
