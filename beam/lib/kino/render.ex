defprotocol Kino.Render do
  @moduledoc """
  How a value is shown. To show a struct of your own, build a kino and delegate to it:

      defimpl Kino.Render, for: Report do
        def to_livebook(report), do: Kino.Render.to_livebook(Kino.Markdown.new(report.text))
      end
  """

  @fallback_to_any true

  @doc "The output that shows the value."
  @spec to_livebook(t()) :: map()
  def to_livebook(value)
end

defimpl Kino.Render, for: Any do
  def to_livebook(term), do: Kino.Inspect.new(term).output
end

defimpl Kino.Render, for: [Kino.Control, Kino.Frame, Kino.Input, Kino.Output, Kino.VegaLite] do
  def to_livebook(kino), do: kino.output
end

defimpl Kino.Render, for: VegaLite do
  def to_livebook(chart), do: Kino.VegaLite.new(chart).output
end
