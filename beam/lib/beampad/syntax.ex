defmodule Beampad.Syntax do
  @moduledoc """
  Walks over Erlang's abstract format, which cells of both languages become before they run.
  """

  @type tree :: tuple() | [tree()] | term()

  @doc "What `fun` returns for every node, parents first. It returns a list for each."
  @spec collect(tree(), (tuple() -> [item])) :: [item] when item: term()
  def collect(tree, fun), do: :lists.reverse(collect(tree, fun, []))

  defp collect([head | tail], fun, items), do: collect(tail, fun, collect(head, fun, items))

  defp collect(node, fun, items) when is_tuple(node) do
    collect(Tuple.to_list(node), fun, :lists.reverse(fun.(node), items))
  end

  defp collect(_leaf, _fun, items), do: items

  @doc "Replaces every node by what `fun` returns for it, children first."
  @spec rewrite(tree(), (tuple() -> tuple())) :: tree()
  def rewrite([head | tail], fun), do: [rewrite(head, fun) | rewrite(tail, fun)]

  def rewrite(node, fun) when is_tuple(node) do
    node |> Tuple.to_list() |> rewrite(fun) |> List.to_tuple() |> fun.()
  end

  def rewrite(leaf, _fun), do: leaf

  @doc "The names of all variables in the tree, whatever their scope."
  @spec variables(tree()) :: [atom()]
  def variables(tree) do
    tree
    |> collect(fn
      {:var, _, name} when name != :_ -> [name]
      _ -> []
    end)
    |> :lists.usort()
  end

  @spec call(term(), module(), atom(), [tuple()]) :: tuple()
  def call(anno, module, function, arguments) do
    {:call, anno, {:remote, anno, {:atom, anno, module}, {:atom, anno, function}}, arguments}
  end

  @spec list(term(), [tuple()]) :: tuple()
  def list(anno, elements), do: :lists.foldr(&{:cons, anno, &1, &2}, {nil, anno}, elements)
end
