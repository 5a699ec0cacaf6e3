import assert from "node:assert/strict";
import { test } from "node:test";
import { Session } from "../../pkg/index.js";

const floods = {
  files: ['File.write!("/tmp/#{n}", text)', /no space left/],
  "persistent terms": [":persistent_term.put(n, String.to_charlist(text))", /system limit/],
  "environment variables": ['System.put_env("NAME#{n}", text)', /system limit/],
} as const;

for (const [name, [step, error]] of Object.entries(floods)) {
  test(`a flood of ${name} is refused, and earlier variables still work`, async (context) => {
    const session = await Session.start({ memoryLimit: 64 << 20 });
    context.after(() => session.close());
    await session.evaluate('text = String.duplicate("x", 100_000); answer = 41');
    const flood = await session.evaluate(`for n <- Stream.iterate(0, &(&1 + 1)), do: ${step}`);
    assert.match(flood.error ?? "", error);
    assert.equal((await session.evaluate("answer + 1")).result, "42");
  });
}
