%% Every hash, alone and in HMAC, and the shapes of random numbers.
-module(crypto_hashes).
-export([main/0]).

show(Fun) ->
    io:format("~0p~n", [try Fun() catch error:{Kind, _Place, Message} -> {Kind, Message}; error:Reason -> Reason end]).

main() ->
    Long = binary:copy(<<"0123456789">>, 3000),
    [show(fun() ->
         Begun = crypto:hash_update(crypto:hash_init(Hash), "ab"),
         Mac = crypto:mac_update(crypto:mac_update(crypto:mac_init(hmac, Hash, Long), "a"), "b"),
         {Hash, lists:sort(maps:to_list(crypto:hash_info(Hash))), crypto:hash(Hash, Long), crypto:hash_final(crypto:hash_update(Begun, "c")),
          crypto:hash_final(Begun), crypto:mac(hmac, Hash, "key", Long), crypto:mac_final(Mac)}
     end) || Hash <- [blake2b, blake2s, md4, md5, ripemd160, sha, sha224, sha256, sha384, sha512,
                      sha3_224, sha3_256, sha3_384, sha3_512]],
    [show(Fun) || Fun <- [
        fun() -> crypto:pbkdf2_hmac(sha256, <<"password">>, <<"salt">>, 50, 40) end,
        fun() -> crypto:pbkdf2_hmac(sha, <<>>, <<>>, 0, 1) end,
        fun() -> crypto:hash(none, <<>>) end,
        fun() -> crypto:hash_final(none) end,
        fun() -> crypto:mac(hmac, none, <<>>, <<>>) end,
        fun() -> [crypto:hash_equals(<<1>>, <<Byte>>) || Byte <- [1, 2]] end,
        fun() -> {crypto:exor(<<1, 2>>, [3, 3]), crypto:mod_pow(3, 1 bsl 70, 1000003)} end,
        fun() -> {byte_size(crypto:strong_rand_bytes(70000)), crypto:strong_rand_bytes(16) =:= crypto:strong_rand_bytes(16)} end,
        fun() -> crypto:strong_rand_bytes(-1) end,
        fun() -> crypto:rand_seed(), lists:usort([rand:uniform(3) || _ <- lists:seq(1, 200)]) end
    ]].
