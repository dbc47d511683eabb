// Takes the README's picture in a real VS Code.
//
//   screenshot.ts FILE.png [THEME]

import { User } from "../test/editor/user.ts";
import { VSCode } from "../test/editor/vscode.ts";

const [file, theme = "Dark Modern"] = process.argv.slice(2);
if (!file) throw new Error("usage: screenshot.ts FILE.png [THEME]");

const DEMO = `(define-syntax my-or
  (syntax-rules ()
    ((_ e) e)
    ((_ e rest ...)
     (let ((t e))
       (if t t (my-or rest ...))))))

(define-syntax my-let
  (syntax-rules ()
    ((_ ((name value) ...) body ...)
     ((lambda (name ...) body ...) value ...))))

(define (lookup key t)
  (my-or (assq key local-bindings)
         (assq key global-bindings)
         (assq key t)))

(my-let ((x 1)) (+ x x))
(my-let ((a 1) (b 2 3)) a)`;

const options = {
  files: { "demo.scm": DEMO, "macrolens.toml": 'dialect = "r7rs"' },
  trusted: true,
  size: { width: 1240, height: 670, scale: 1.5 },
  settings: {
    "workbench.colorTheme": theme,
    "workbench.activityBar.location": "hidden",
    "workbench.layoutControl.enabled": false,
    "window.commandCenter": false,
    "window.title": "${activeEditorShort}",
    "breadcrumbs.enabled": false,
    "editor.fontSize": 14,
    "editor.cursorBlinking": "solid",
    "editor.scrollBeyondLastLine": false,
    "editor.guides.indentation": false,
    "editor.scrollbar.horizontal": "hidden",
    "editor.matchBrackets": "never",
    "macrolens.inlayHints.maxLength": 38,
    "editor.lightbulb.enabled": "off",
  },
};

const vscode = new VSCode();
try {
  await vscode.prepare(options);
  await vscode.installPython();
  await vscode.open(options);
  const user = new User(vscode.page);
  await user.code.shows(/⇒/);
  await user.code.button("1 more").waitFor();
  await user.run("View: Close Primary Side Bar");

  await user.code.goTo(14, 4);
  await user.press("Alt+m", "s");
  await user.view.shows(/Step 1 of/);
  await user.view.button("Forward").click();
  await user.view.shows(/Step 2 of/);

  await user.press("Control+Shift+m");
  await user.sees(vscode.page.locator(".markers-panel"), /no rule/);
  await user.view.click(";; ‸Before");
  await user.run("Increase Editor Height");
  await user.press("Control+End");
  await user.view.button("Forward").waitFor();
  await user.code.underlines(".squiggly-error", ["(b 2 3)"]);
  await vscode.page.locator(".quick-input-widget").waitFor({ state: "hidden" });
  await vscode.page.mouse.move(options.size.width - 100, options.size.height / 2);
  await vscode.page.screenshot({ path: file, animations: "disabled" });
} catch (error) {
  await vscode.page.screenshot({ path: "build/failure.png" });
  throw error;
} finally {
  await vscode.close();
}
