-- Keys as format 1 has them. Every later release must read these.
redis.call('SET', 'edgetier:{255}:aor:alice@example.com',
  '\001\128>\147\024\163\001\000\000\000P\092\024\163\001\000\000\254\255\255\255\255\255\255\255\253\255\255\255\002\000\000' ..
  '\000\002\000\000@\252\255\255\255#\000"\000\003\000-\000<sip:alice@192.' ..
  '0.2.1;ob>;reg-id=2\255\000<sip:token@e' ..
  'dge.example.com;lr;ob>\001\000\255urn:uui' ..
  'd:00000000-0000-1000-8000-000a95' ..
  'a0e128\128>\147\024\163\001\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000\000' ..
  '\000\000\001\000\000\000\000\000\000\000\000\000\000\000\017\000\000\000\000\000\255\255<sip:1@192' ..
  '.0.2.1>')
redis.call('ZADD', 'edgetier:{255}:expiry', 1800003600000, '1:alice@example.com', 1800003600000, '2:alice@example.com')
redis.call('HSET', 'edgetier:{users}', 'format', '1',
  'alice@', 'password:wonderland', 'bob@example.com', 'ha1:0123456789abcdef0123456789abcdef')
