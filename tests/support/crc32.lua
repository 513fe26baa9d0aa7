-- The checksum of zlib and PNG, as four little-endian bytes.
return function(bytes)
  local crc = 0xffffffff
  for k = 1, #bytes do
    crc = crc ~ bytes:byte(k)
    for _ = 1, 8 do crc = crc >> 1 ~ (crc & 1) * 0xedb88320 end
  end
  return ("<I4"):pack(crc ~ 0xffffffff)
end
