defmodule Beampad.Interpreter do
  @moduledoc """
  Runs the Erlang expressions that a cell became. They start in `:erl_eval`, which needs no compiler;
  `Beampad.Loops` compiles the parts that repeat.
  """

  alias Beampad.{Calls, Loops}

  @type bindings :: %{atom() => term()}

  @doc "Evaluates the expressions. `call_handler` is `:erl_eval`'s non-local function handler."
  @spec run([tuple()], bindings(), :none | {:value, function()}) :: {term(), bindings()}
  def run(expressions, bindings, call_handler) do
    expressions = Calls.hide_later_modules(expressions)

    {expressions, local_handler} =
      if loops?(expressions),
        do: Loops.prepare(expressions, call_handler),
        else: {expressions, :none}

    {:value, value, bindings} =
      :erl_eval.exprs(expressions, bindings, local_handler, call_handler)

    {value, bindings}
  end

  defp loops?(expressions) do
    Beampad.Syntax.collect(expressions, fn
      {:fun, _, {:clauses, _}} -> [true]
      {kind, _, _, _} when kind in [:named_fun, :lc, :bc, :mc] -> [true]
      _ -> []
    end) != []
  end
end
