defmodule Beampad.ErlangCell do
  @moduledoc """
  Evaluates Erlang: either a module, or expressions mixed with the records, macros and functions
  that they and the cells below may use.
  """

  @behaviour Beampad.Evaluation

  alias Beampad.ErlangCell.{Definitions, Diagnostics, Expressions, Parser, Preprocessor, Printer}

  @impl true
  def evaluate(source, context) do
    {forms, module?} = Parser.scan(source)
    {forms, macros} = Preprocessor.run(forms, module?, context)

    if module?,
      do: {:ok, {:ok, Definitions.load_module(Parser.module(forms), context)}, %{}},
      else: evaluate_expressions(forms, macros, context)
  catch
    :throw, {Diagnostics, text} -> {:error, text}
  end

  defp evaluate_expressions(forms, macros, context) do
    {declarations, sequences} = Parser.expressions(forms)
    definitions = Map.merge(macros, Definitions.declare(declarations, context))

    with {:ok, value, variables} <- Expressions.run(sequences, Map.merge(context, definitions)) do
      {:ok, value, Map.merge(definitions, variables)}
    end
  end

  @impl true
  defdelegate print(value, context), to: Printer, as: :value

  @impl true
  def print_exit({reason, [{_, _, _, _} | _] = stacktrace}) do
    Printer.exception(:error, reason, stacktrace, %{})
  catch
    _, _not_a_stacktrace -> Printer.exception(:exit, {reason, stacktrace}, [], %{})
  end

  def print_exit(reason), do: Printer.exception(:exit, reason, [], %{})
end
