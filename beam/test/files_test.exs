defmodule Beampad.FilesTest do
  use Beampad.Runtime, async: true

  test "the host learns which files changed since it last asked" do
    elixir(~s|File.write!("files/a.txt", "1"); File.write!("b.txt", "1")|)
    assert ask("changed_files") == %{changed: ["b.txt", "files/a.txt"], removed: []}
    assert ask("changed_files") == %{changed: [], removed: []}

    elixir(~s|File.write!("b.txt", "2"); File.cd!("/")|)
    tell(%{type: "remove_file", path: "files/a.txt"})
    assert ask("changed_files") == %{changed: ["b.txt"], removed: ["files/a.txt"]}
  end
end
