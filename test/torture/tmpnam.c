/* newlib's names lie in /tmp, and a program may use only the folder that it was granted. */
char *tmpnam(char *name)
{
    return name ? __builtin_strcpy(name, "temporary") : "temporary";
}
