defmodule Kino.Download do
  @moduledoc "A button that saves a file."

  alias Beampad.Widgets

  @doc "`content` is called at each click. The options are `:filename` and `:label`."
  @spec new((() -> iodata()), keyword()) :: Kino.Output.t()
  def new(content, options \\ []) when is_function(content, 0) do
    id = Widgets.unique_id()
    Widgets.put(id, content)
    filename = to_string(options[:filename] || "download")

    Kino.Output.new(:download,
      id: id,
      filename: filename,
      label: to_string(options[:label] || filename)
    )
  end
end
