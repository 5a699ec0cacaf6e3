import { render } from "preact";
import { reasonOf } from "../output/failure.ts";
import { Library } from "../storage/library.ts";
import { App } from "./app.tsx";
import { loadTheme } from "./settings/theme.ts";
import "./styles/index.css";
import { Problem } from "./ui/problem.tsx";

const root = document.getElementById("app") as HTMLElement;

try {
  const library = await Library.open();
  await loadTheme(library);
  render(<App library={library} />, root);
} catch (error) {
  render(<Problem title="Beampad cannot start" reason={reasonOf(error)} />, root);
}
