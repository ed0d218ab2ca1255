// HTML in which whatever is put in stays text, unless it is markup that was made here.
import { stripVTControlCharacters } from "node:util";

export interface Markup {
  readonly source: string;
}

type Content = string | number | Markup | readonly Content[];

function sourceOf(content: Content): string {
  if (typeof content === "object") return "source" in content ? content.source : content.map(sourceOf).join("");
  return stripVTControlCharacters(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(literals: TemplateStringsArray, ...contents: Content[]): Markup {
  return { source: String.raw({ raw: literals }, ...contents.map(sourceOf)) };
}
