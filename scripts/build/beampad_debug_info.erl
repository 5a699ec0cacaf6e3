%% The debug information back end of packed modules.
%%
%% Debug information is most of a .beam file and is rarely read, so the packer moves it to a file of
%% its own and names this module in the Dbgi chunk. Reading that file is what fetches it.
-module(beampad_debug_info).

-export([debug_info/4]).

-spec debug_info(atom(), module(), Folder :: binary(), [compile:option()]) ->
          {ok, term()} | {error, term()}.
debug_info(Format, Module, Folder, Options) ->
    case file:read_file(filename:join(Folder, atom_to_list(Module) ++ ".dbgi")) of
        {ok, Chunk} ->
            {debug_info_v1, Backend, Data} = binary_to_term(Chunk),
            without_generated_spec(Backend:debug_info(Format, Module, Data, Options));
        {error, _} ->
            {error, missing}
    end.

%% Code.Typespec reads a stripped module's specs from its Erlang forms, where Elixir adds one.
without_generated_spec({ok, Forms}) when is_list(Forms) ->
    {ok, [Form || Form <- Forms, not is_generated_spec(Form)]};
without_generated_spec(Other) ->
    Other.

is_generated_spec({attribute, _, spec, {{'__info__', 1}, _}}) -> true;
is_generated_spec(_) -> false.
