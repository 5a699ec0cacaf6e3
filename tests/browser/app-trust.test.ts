// A notebook may come from a stranger. These tests play the reader who opens and runs one.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import type { Page } from "playwright-core";
import {
  button,
  codeCells,
  evaluateAll,
  eventually,
  hasStatus,
  importNotebook,
  notebookOf,
  outputOf,
  pick,
  withoutRuntime,
} from "../support/app.ts";
import { serve, useBrowser } from "../support/browser.ts";

const fixture = useBrowser();

/** Another host, which notes whatever it is asked for. */
const elsewhere = await serve(undefined, { "access-control-allow-origin": "*" });
after(() => elsewhere.close());

const MARKUP = "<img class=intruder src=x onerror=alert(1)>";

/** Opens the app under watch. `verify` fails if markup became elements or the policy was breached. */
async function openWatched(options = {}) {
  const page = await fixture.open("", options);
  const incidents: string[] = [];
  elsewhere.requests.length = 0;
  page.on("dialog", (dialog) => incidents.push(`a script ran: ${dialog.message()}`));
  await page.exposeFunction("report", (incident: string) => incidents.push(incident));
  await page.evaluate(() =>
    addEventListener("securitypolicyviolation", (event) =>
      window.report(`${event.violatedDirective} ${event.blockedURI}`),
    ),
  );
  const verify = async () => {
    assert.equal(await page.locator(".intruder").count(), 0);
    assert.deepEqual(incidents, []);
    assert.deepEqual(elsewhere.requests, []);
  };
  return { page, verify };
}

async function diagramText(page: Page) {
  const url = await page.getByRole("img", { name: /^Diagram/ }).getAttribute("src");
  assert.match(url!, /^data:image\/svg\+xml;base64,/);
  return Buffer.from(url!.split(",")[1], "base64").toString();
}

test("the page's policy allows no eval and no inline script", async () => {
  const page = await fixture.open();
  const policy = await page
    .locator("meta[http-equiv=Content-Security-Policy]")
    .getAttribute("content");
  assert.match(policy!, /script-src 'self' 'wasm-unsafe-eval';/);
  const ran = await page.evaluate(() => {
    document.head.append(
      Object.assign(document.createElement("script"), { text: "window.ran = true" }),
    );
    return "ran" in window;
  });
  assert.equal(ran, false);
});

test("Markdown keeps no script, style or form, and asks no other host", async () => {
  // Without the policy behind it, as in a page that embeds a notebook.
  const { page, verify } = await openWatched({ bypassCSP: true });
  await withoutRuntime(page);
  const markdown = [
    `${MARKUP} <script>alert(2)</script> <svg onload=alert(3) class=intruder></svg>`,
    `<iframe src="${elsewhere.url}frame"></iframe> <link rel=stylesheet href="${elsewhere.url}css">`,
    '<div class="scrim" id="app" style="position:fixed">cover</div> <form><input type=password></form>',
    `[a link](javascript:alert(4)) ![a picture](${elsewhere.url}picture.png)`,
    `$\\href{javascript:alert(5)}{x} \\includegraphics{${elsewhere.url}math.png} \\htmlClass{intruder}{y}$`,
    `\`\`\`mermaid\n%%{init: {"htmlLabels": true, "securityLevel": "loose"}}%%\ngraph LR; a["${MARKUP}"]; click a "javascript:alert(6)"\n\`\`\``,
  ];
  await importNotebook(page, notebookOf(`md:${markdown.join("\n\n")}`));
  await page.locator(".katex").waitFor();
  assert.doesNotMatch(await diagramText(page), /<img|javascript:|foreignObject/);
  await page.getByRole("link", { name: /^a picture \(at 127.0.0.1/ }).waitFor();
  const kept = page
    .locator(".prose")
    .locator("script, iframe, link, form, input, [id], [onerror], .scrim, [href^=javascript]");
  assert.equal(await kept.count(), 0);
  assert.equal(await page.getByText("cover").getAttribute("style"), null);
  await verify();
});

test("markup in names, source, values, errors and tables stays text", async () => {
  const { page, verify } = await openWatched();
  const cells = [
    `markup = "${MARKUP}"; IO.puts(markup); markup`,
    "Kino.DataTable.new([%{markup => markup}], name: markup)",
    "Kino.Layout.tabs([{markup, Kino.Layout.grid([Kino.Text.new(markup), Kino.Input.text(markup), Kino.Tree.new([markup])])}])",
    'Kino.VegaLite.new(%{title: markup, data: %{values: [%{a: markup}]}, mark: "text", transform: [%{calculate: "datum.a + 1", as: "b"}], encoding: %{text: %{field: "b"}}})',
    'Kino.Mermaid.new(~S(graph LR; a["#60;b#62;#quot;"]))',
    "raise markup",
  ];
  await importNotebook(
    page,
    notebookOf(...cells)
      .replace("# Test", `# ${MARKUP}`)
      .replace("First", MARKUP),
  );
  await evaluateAll(page);
  for (const index of [0, 1, 2, 3, 5])
    await outputOf(codeCells(page).nth(index)).getByText(MARKUP).first().waitFor();
  assert.match(await diagramText(page), /&lt;b&gt;"/);
  await page.getByRole("navigation").getByText(MARKUP).waitFor();
  await button(page, "Files").click();
  await pick(button(page, "Attach files…"), MARKUP, "");
  await page.getByRole("complementary", { name: "Files" }).getByText(MARKUP).waitFor();
  await verify();
  await page.getByRole("link", { name: "Your notebooks" }).click();
  await page.getByRole("link", { name: MARKUP }).waitFor();
  await verify();
});

test("Kino.HTML reaches neither the app, its database nor the network", async () => {
  const { page, verify } = await openWatched();
  const script = `
const attempts = {
  parent: () => parent.document.title,
  top: () => top.document.title,
  database: () => indexedDB.open("any"),
  storage: () => localStorage.length,
  network: () => fetch("${elsewhere.url}fetched"),
};
Promise.allSettled(Object.values(attempts).map(async (attempt) => attempt())).then((results) => {
  const allowed = Object.keys(attempts).filter((_, index) => results[index].status === "fulfilled");
  document.body.append("origin " + origin + ", allowed [" + allowed + "]");
});`;
  await importNotebook(
    page,
    notebookOf(
      `Kino.HTML.new(~S"""\n<img src="${elsewhere.url}image"><script>${script}</script>\n""")`,
    ),
  );
  await evaluateAll(page);
  const body = page.frameLocator("iframe").frameLocator("iframe").locator("body");
  await eventually(async () => (await body.innerText()).trim(), "origin null, allowed []");
  await verify();
});

test("opening a notebook runs nothing, and a saved chart fetches only when the reader agrees", async () => {
  const { page, verify } = await openWatched();
  elsewhere.files.set("rows.json", '[{"a": 1}, {"a": 2}]');
  const spec = {
    data: { url: `${elsewhere.url}rows.json` },
    mark: "point",
    encoding: { x: { field: "a" } },
  };
  await importNotebook(
    page,
    notebookOf(
      'md:<!-- livebook:{"reevaluate_automatically":true} -->',
      "1 + 1",
      `md:<!-- livebook:{"output":true} -->\n\n\`\`\`vega-lite\n${JSON.stringify(spec)}\n\`\`\``,
    ),
  );
  await button(page, "Runtime: Ready").waitFor();
  await button(page, "Load data").waitFor();
  await hasStatus(codeCells(page).first(), "fresh");
  await verify();
  await button(page, "Load data").click();
  await eventually(() => page.locator(".mark-symbol path").count(), 2);
});
