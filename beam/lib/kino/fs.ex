defmodule Kino.FS do
  @moduledoc "The notebook's files."

  @doc "The path of the file with this name. Raises if the notebook has none."
  @spec file_path(String.t()) :: String.t()
  def file_path(name) when is_binary(name) do
    path = Beampad.Files.absolute("files/" <> name)

    if File.regular?(path),
      do: path,
      else: raise("the notebook has no file named #{inspect(name)}")
  end
end
