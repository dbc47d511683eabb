// Takes the README's picture in a real VS Code.
//
//   screenshot.ts FILE.png [THEME]

import { User } from "../test/editor/user.ts";
import { VSCode } from "../test/editor/vscode.ts";

const [file, theme = "Dark Modern"] = process.argv.slice(2);
if (!file) throw new Error("usage: screenshot.ts FILE.png [THEME]");

const DEMO = `(import (scheme base))

(define-syntax my-or
  (syntax-rules ()
    ((_ e) e)
    ((_ e rest ...)
     (let ((t e))
       (if t t (my-or rest ...))))))

(define-syntax my-let
  (syntax-rules ()
    ((_ ((name value) ...) body ...)
     ((lambda (name ...) body ...) value ...))))

(define (first-true a b t)
  (my-or a b t))

(my-let ((x 1) (y 2)) (+ x y))

(my-let ((a 1) (b 2 3)) a)
`;

const options = {
  files: { "demo.scm": DEMO },
  trusted: true,
  size: { width: 1200, height: 740, scale: 1.5 },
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
  await user.run("View: Close Primary Side Bar");

  await user.code.goTo(16, 3);
  await user.press("Alt+m", "s");
  await user.view.shows(/Step 1 of/);
  await user.press("n");
  await user.view.shows(/Step 2 of/);
  await user.view.button("Forward").waitFor();
  await user.code.goTo(20, 17);
  await user.press("F8");
  await user.sees(vscode.page.locator(".marker-widget"), /no rule/);
  await vscode.page.mouse.move(0, 0);
  await vscode.page.screenshot({ path: file, animations: "disabled" });
} catch (error) {
  await vscode.page.screenshot({ path: "build/failure.png" });
  throw error;
} finally {
  await vscode.close();
}
