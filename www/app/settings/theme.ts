import { signal } from "@preact/signals";
import type { Library } from "../../storage/library.ts";

export const THEMES = { system: "System", light: "Light", dark: "Dark" };

export const theme = signal("system");

theme.subscribe((name) => (document.documentElement.dataset.theme = name));

export async function loadTheme(library: Library): Promise<void> {
  theme.value = (await library.setting("theme")) ?? "system";
}

export function setTheme(library: Library, name: string): Promise<void> {
  theme.value = name;
  return library.setSetting("theme", name);
}
