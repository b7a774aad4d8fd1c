/* The heap, sorted arrays, and stored records. */
#include "base/heap.h"
#include "base/random.h"
#include "base/record.h"
#include "base/sorted_array.h"
#include "testing.h"

static bool is_less(const void *a, const void *b)
{
    return *(const uint32_t *)a < *(const uint32_t *)b;
}

static void a_heap_always_gives_its_least_item(void **state)
{
    (void)state;
    Random random = random_stream(1, 0);
    ARRAY(uint32_t) heap = {0};
    int held[200] = {0};
    for (int turn = 0; turn < 4000 || heap.count > 0; turn++) {
        if (turn < 4000 && (heap.count == 0 || random_below(&random, 5) < 3)) {
            uint32_t item = random_below(&random, COUNT_OF(held));
            HEAP_PUSH(&heap, &item, is_less);
            held[item]++;
            continue;
        }
        uint32_t least = 0;
        while (held[least] == 0)
            least++;
        assert_int_equal(heap.items[0], least);
        HEAP_DROP_FIRST(&heap, is_less);
        held[least]--;
    }
    ARRAY_FREE(&heap);
}

static void an_item_is_inserted_after_the_lesser_items_and_before_all_others(void **state)
{
    (void)state;
    Random random = random_stream(2, 0);
    ARRAY(uint32_t) sorted = {0};
    for (size_t count = 0; count < 300; count++) {
        uint32_t item = random_below(&random, 100);
        size_t index = ARRAY_LOWER_BOUND(&sorted, &item, is_less);
        ARRAY_INSERT(&sorted, index, item);
        assert_int_equal(sorted.count, count + 1);
        assert_int_equal(sorted.items[index], item);
        for (size_t i = 0; i < sorted.count; i++)
            assert_int_equal(sorted.items[i] < item, i < index);
    }
    ARRAY_FREE(&sorted);
}

typedef struct Pet {
    float mass;
    const char *name;
    uint16_t legs;
} Pet;

static const RecordField NEWER[] = {
    RECORD_FIELD(9, Pet, legs), RECORD_FIELD(1, Pet, mass), RECORD_FIELD(2, Pet, name), {0}};
static const RecordField *const OLDER = NEWER + 1;
static const Pet USUAL = {.mass = 1, .legs = 4};

static bool copy_pet(const RecordField *writer, const RecordField *reader, Pet *pet, Arena *arena)
{
    Serializer saved = {0};
    serialize_record(&saved, writer, pet, &USUAL, NULL);
    Serializer stored = serializer_reading(saved.bytes, saved.size);
    *pet = USUAL;
    serialize_record(&stored, reader, pet, NULL, arena);
    free(saved.bytes);
    return !stored.broken;
}

static void a_field_that_a_stored_record_lacks_has_its_default(void **state)
{
    (void)state;
    Arena arena = {0};
    Pet pet = {3, "hen", 2};
    assert_true(copy_pet(OLDER, NEWER, &pet, &arena));
    assert_true(pet.mass == 3 && pet.legs == 4);
    assert_string_equal(pet.name, "hen");
    arena_free(&arena);
}

static void an_unknown_field_is_refused_unless_it_has_its_default(void **state)
{
    (void)state;
    assert_false(copy_pet(NEWER, OLDER, &(Pet){.mass = 3, .legs = 2}, NULL));
    assert_true(copy_pet(NEWER, OLDER, &(Pet){.mass = 3, .legs = 4}, NULL));
}

static void a_struct_stored_at_another_size_is_not_read(void **state)
{
    (void)state;
    Serializer saved = {0};
    SERIALIZE_RAW(&saved, (uint64_t){7});
    Serializer stored = serializer_reading(saved.bytes, saved.size);
    uint32_t smaller = 1;
    SERIALIZE_RAW(&stored, smaller);
    assert_true(stored.broken && smaller == 0);
    free(saved.bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_heap_always_gives_its_least_item),
        cmocka_unit_test(an_item_is_inserted_after_the_lesser_items_and_before_all_others),
        cmocka_unit_test(a_field_that_a_stored_record_lacks_has_its_default),
        cmocka_unit_test(an_unknown_field_is_refused_unless_it_has_its_default),
        cmocka_unit_test(a_struct_stored_at_another_size_is_not_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
