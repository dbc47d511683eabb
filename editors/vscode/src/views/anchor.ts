export interface Edit {
  rangeOffset: number;
  rangeLength: number;
  text: string;
}

/** The first character of a macro use, kept track of through edits. */
export class Anchor {
  offset: number;
  /** An edit has replaced that character, and the use has not been found since. */
  private overwritten = false;
  private head: string;

  constructor(offset: number, text: string) {
    this.offset = offset;
    this.head = headAt(text, offset);
  }

  /** Each edit applies to the result of the one before. */
  follow(edits: readonly Edit[]): void {
    for (const { rangeOffset, rangeLength, text } of edits) {
      // What is put where the use was may be the use again, as after an undo.
      if (rangeOffset > this.offset || (this.overwritten && rangeOffset === this.offset)) continue;
      if (rangeOffset + rangeLength <= this.offset) {
        this.offset += text.length - rangeLength;
      } else {
        this.offset = Math.min(this.offset, rangeOffset + text.length);
        this.overwritten = true;
      }
    }
  }

  /**
   * Where to ask the server about, or undefined while the use is gone. An edit that replaces whole
   * lines, such as a paste or a reload, leaves the use near its old place, where it is looked for.
   */
  locate(text: string): number | undefined {
    if (this.overwritten) {
      const lineStart = text.lastIndexOf("\n", this.offset - 1) + 1;
      const lineEnd = (text + "\n").indexOf("\n", this.offset);
      const places = [
        text.lastIndexOf(this.head, this.offset),
        text.indexOf(this.head, this.offset),
      ];
      const [nearest] = places
        .filter((place) => lineStart <= place && place < lineEnd)
        .sort((a, b) => Math.abs(a - this.offset) - Math.abs(b - this.offset));
      if (nearest === undefined) return undefined;
      this.offset = nearest;
      this.overwritten = false;
    }
    this.head = headAt(text, this.offset);
    return this.offset;
  }
}

/** How the use starts: its bracket and its keyword. */
function headAt(text: string, offset: number): string {
  const head = /.[^\s()[\]]*/sy;
  head.lastIndex = offset;
  return head.exec(text)?.[0] ?? "";
}
