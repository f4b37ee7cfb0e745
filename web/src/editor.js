// CodeMirror, set up for Python.

import { indentWithTab } from "@codemirror/commands";
import { python } from "@codemirror/lang-python";
import { indentUnit, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import { basicSetup } from "codemirror";

export class Editor {
  #states = new Map(); // by exercise, so that each keeps its cursor and what can be undone
  #name = null;

  constructor(parent, { onChange, onGrade }) {
    this.view = new EditorView({ parent });
    this.extensions = [
      keymap.of([{ key: "Mod-Enter", run: () => (onGrade(), true) }, indentWithTab]),
      basicSetup,
      python(),
      syntaxHighlighting(classHighlighter), // the colours are in site.css
      indentUnit.of("    "),
      lintGutter(),
      EditorView.contentAttributes.of({ "aria-label": "Your answer" }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange(this.text)),
    ];
  }

  get text() {
    return this.view.state.doc.toString();
  }

  // It can be undone.
  set text(text) {
    if (text === this.text) return;
    this.view.dispatch({ changes: { from: 0, to: this.view.state.doc.length, insert: text } });
    this.mark(null);
  }

  open(name, text) {
    this.#states.set(this.#name, this.view.state);
    this.#name = name;
    this.view.setState(this.#states.get(name) ?? EditorState.create({ doc: text, extensions: this.extensions }));
    this.view.scrollDOM.scrollTop = 0;
    this.text = text;
  }

  mark(number, message) {
    const { state } = this.view;
    if (!number || number > state.doc.lines) return this.view.dispatch(setDiagnostics(state, []));
    const { from, to, text } = state.doc.line(number);
    const mark = { from: to - text.trimStart().length, to, severity: "error", message };
    this.view.dispatch(setDiagnostics(state, [mark]), { effects: EditorView.scrollIntoView(from, { y: "center" }) });
  }
}
