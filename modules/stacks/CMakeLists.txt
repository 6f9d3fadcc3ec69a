# Its header keeps the path under which it was released.
affmatch_module(stacks SOURCES stacks.cpp USES io)
