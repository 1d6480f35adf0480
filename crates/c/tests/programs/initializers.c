// Braces, designators and strings, for locals and for globals.
#include <stdio.h>

struct point { int x, y; };
struct shape { char name[6]; struct point corners[2]; unsigned flag : 1; int depth : 5; union { short s; char c[2]; }; };
union number { char c; int i; };

static void dump(const char *name, const int *p, int n) {
    printf("%s:", name);
    for (int i = 0; i < n; i++) printf(" %d", p[i]);
    printf("\n");
}

static void draw(struct shape s) {
    printf("%.6s %d %d %d %d %u %d %d\n", s.name, s.corners[0].x, s.corners[0].y, s.corners[1].x, s.corners[1].y, s.flag, s.depth, s.s);
}

#define INTS(type, suffix, ...) { type l suffix = __VA_ARGS__; static type g suffix = __VA_ARGS__; \
    dump("local", (int *)&l, sizeof l / 4); dump("static", (int *)&g, sizeof g / 4); }
#define SHAPE(...) { struct shape l = __VA_ARGS__; static struct shape g = __VA_ARGS__; draw(l); draw(g); }

int table[4] = {1, 2, 3, 4}, *middle = &table[2], *end = table + 4;
const char *const names[] = {"zero", [3] = "three" + 2};
static int say(const char *text) { return puts(text); }
struct ring { struct ring *next; int (*print)(const char *); } ring = {&ring, say};
const int *literal = (const int[]){7, 8};
extern int later[];
static const int base = 5, derived = base * 2;

int main(void) {
    INTS(int, [], {1, 2, [5] = 6, 7, [1] = 9})
    INTS(int, [2][3], {1, 2, 3, 4})
    INTS(int, [][2], {{1}, 2, 3, 4})
    INTS(int, [2][2], {[0][1] = 1, 2, [0] = {3}})
    INTS(int, [6], {[1 ... 3] = 4, 5})
    INTS(int, , {3})
    INTS(int, [2], {})
    INTS(struct point, [], {[1].y = 1, 2, 3, {.y = 4}})
    INTS(struct point, [2], {(struct point){1, 2}, 3})
    INTS(union number, , {.c = 1, .i = 0x200})
    SHAPE({"abc", 1, 2, 3, 4, 3, -3, 258})
    SHAPE({{"sixsix"}, {{1}, {.y = 2}}, .c = {1, 2}})
    SHAPE({.corners[1].x = 5, 6, 1, .name = {'a', 'b'}, .c[1] = 1})
    SHAPE({0})
    struct point p = {1, 2}, both[] = {p, {p.y, p.x}};
    dump("copies", &both[0].x, 2);
    char exact[] = "abc", roomy[8] = "ab";
    printf("%zu %d %d %d %td %s\n", sizeof exact, roomy[7], *middle, end[-1], end - middle, names[3]);
    ring.next->next->print("through a pointer");
    for (int i = 0; i < 2; i++) {
        const int steps[] = {10, 20};
        int *fresh = (int[]){i, 0};
        printf("%d %d %d %d %d\n", steps[i], fresh[1]++, literal[i], later[i], derived);
    }
}

int later[] = {11, 12};
