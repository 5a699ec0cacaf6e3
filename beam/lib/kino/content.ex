defmodule Kino.Inspect do
  @moduledoc "A value as `inspect/2` prints it, even if it implements `Kino.Render`."

  @doc "Shows the inspected term."
  @spec new(term()) :: Kino.Output.t()
  def new(term),
    do: Kino.Output.new(:terminal, text: Beampad.Text.clip(Beampad.ElixirCell.print(term, %{})))
end

defmodule Kino.Markdown do
  @moduledoc "Markdown, with what Markdown cells support."

  @doc "Shows Markdown."
  @spec new(String.t(), keyword()) :: Kino.Output.t()
  def new(text, _options \\ []) when is_binary(text), do: Kino.Output.new(:markdown, text: text)
end

defmodule Kino.Text do
  @moduledoc "Plain text."

  @doc """
  Shows text. With `terminal: true` it is monospaced and may hold ANSI colours; otherwise `:style`
  may set its `:color`, `:font_weight` and `:font_size`.
  """
  @spec new(String.t(), keyword()) :: Kino.Output.t()
  def new(text, options \\ []) when is_binary(text) do
    style = Keyword.validate!(options[:style] || [], [:color, :font_weight, :font_size])

    if options[:terminal],
      do: Kino.Output.new(:terminal, text: text),
      else:
        Kino.Output.new(:text,
          text: text,
          style: Map.new(style, fn {k, v} -> {k, to_string(v)} end)
        )
  end
end

defmodule Kino.HTML do
  @moduledoc "HTML, in a sandboxed frame."

  @doc "Shows HTML."
  @spec new(String.t()) :: Kino.Output.t()
  def new(html) when is_binary(html), do: Kino.Output.new(:html, html: html)
end

defmodule Kino.Image do
  @moduledoc "An image from its bytes."

  @types %{gif: "image/gif", jpeg: "image/jpeg", png: "image/png", svg: "image/svg+xml"}

  @doc "Shows an image. The type is `:gif`, `:jpeg`, `:png`, `:svg` or a MIME type."
  @spec new(binary(), atom() | String.t()) :: Kino.Output.t()
  def new(content, "image/" <> _ = mime) when is_binary(content) do
    Kino.Output.new(:image, mime: mime, data: {:bytes, content})
  end

  def new(content, type) when is_map_key(@types, type), do: new(content, @types[type])
end

defmodule Kino.Mermaid do
  @moduledoc "A Mermaid diagram."

  @doc "Shows a diagram, with an optional `:caption`."
  @spec new(String.t(), keyword()) :: Kino.Output.t()
  def new(diagram, options \\ []) when is_binary(diagram) do
    Kino.Output.new(:mermaid,
      diagram: diagram,
      caption: options[:caption] && to_string(options[:caption])
    )
  end
end
