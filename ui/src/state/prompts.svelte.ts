// The questions and messages that any screen can put in front of the user.

export interface Field {
  label: string;
  kind?: "text" | "password" | "new-password" | "datetime-local";
  value?: string;
}

export interface Question {
  title: string;
  /** For a destructive step, what will be lost. */
  text?: string;
  fields?: Field[];
  confirm: string;
  danger?: boolean;
  /** While this runs the dialog stays, and shows its error. */
  run?(answers: string[]): Promise<unknown>;
}

interface Asked extends Question {
  settle(answers: string[] | undefined): void;
}

export interface Toast {
  text: string;
  isError: boolean;
}

const TOAST_MS = 8000;

export const prompts: { questions: Asked[]; toast: Toast | undefined } = $state({ questions: [], toast: undefined });

/** Resolves to undefined if the user declines. */
export function ask(question: Question): Promise<string[] | undefined> {
  return new Promise((resolve) => {
    const settle = (answers: string[] | undefined): void => {
      prompts.questions = prompts.questions.filter((other) => other.settle !== settle);
      resolve(answers);
    };
    prompts.questions.push({ ...question, settle });
  });
}

let fading: ReturnType<typeof setTimeout> | undefined;

/** An error stays until it is dismissed. */
export function tell(text: string | null | undefined, isError = false): void {
  if (!text) return;
  clearTimeout(fading);
  prompts.toast = { text, isError };
  if (!isError) fading = setTimeout(() => (prompts.toast = undefined), Math.max(TOAST_MS, text.length * 80));
}
