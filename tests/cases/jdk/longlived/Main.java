package longlived;

import java.util.*;

/** Containers with many elements, and large arrays, are as exact as small ones when they are copied or read again. */
public class Main {
    static final int MANY = 100;

    static class Item {
        final int price;

        Item(int price) {
            this.price = price;
        }
    }

    static void copies() {
        List<Item> stock = new ArrayList<>();
        Item pen = new Item(1);                                                                              //@ +copied +twice
        Item ink = new Item(2);                                                                              //@ -copied
        Item early = pen;                                                                                    //@ +copied +twice
        stock.add(early);                                                                                    //@ +copied +twice
        stock.add(ink);
        for (int i = 0; i < MANY; i++) stock.add(new Item(i));
        List<Item> copy = new ArrayList<>(stock);                                                            //@ +copied +twice
        Item late = pen;                                                                                     //@ -copied +twice
        stock.add(0, late);                                                                                  //@ -copied +twice
        for (int i = 0; i < 4 * MANY; i++) stock.add(List.copyOf(stock).get(2) == ink ? new Item(i) : null);
        int copied = copy.get(0).price;
        System.out.println(copied);                                                                          //@ ?copied
        List<Item> both = new ArrayList<>(copy);
        both.addAll(stock);
        int twice = both.get(MANY + 2).price;
        System.out.println(twice);                                                                           //@ ?twice
    }

    static void readsInDepth() {
        List<List<StringBuilder>> rows = new ArrayList<>();
        for (int i = 0; i < MANY; i++) rows.add(new ArrayList<>(List.of(new StringBuilder())));
        StringBuilder old = rows.get(7).get(0), added = new StringBuilder(), apart = new StringBuilder();
        List<List<StringBuilder>> copy = List.copyOf(rows);
        int before = copy.toString().length();
        old.append("a");                                                                                     //@ +changed +grown -before
        apart.append("b");                                                                                   //@ -changed -grown
        int changed = copy.toString().length();
        rows.get(9).add(added);                                                                              //@ +grown -changed
        copy.toString();
        added.append("c");                                                                                   //@ +grown -changed
        int grown = copy.toString().length();
        System.out.println(before);                                                                          //@ ?before
        System.out.println(changed);                                                                         //@ ?changed
        System.out.println(grown);                                                                           //@ ?grown
    }

    static void arraysBeneath() {
        List<List<String>> rows = new ArrayList<>();
        String[] cells = {""};
        rows.add(Arrays.asList(cells));
        for (int i = 0; i < MANY; i++) rows.add(new ArrayList<>());
        rows.toString();
        rows.toString();
        cells[0] = "new";                                                                                    //@ +wrapped
        int wrapped = rows.toString().length();
        System.out.println(wrapped);                                                                         //@ ?wrapped
    }

    static void largeArray() {
        int[] numbers = new int[30 * MANY];
        numbers[numbers.length - 1] = 1;                                                                     //@ +hash +again -refilled
        Arrays.hashCode(numbers);
        numbers[5] = 2;                                                                                      //@ -hash
        Arrays.hashCode(numbers);
        numbers[2000] = 3;                                                                                   //@ -hash
        Arrays.hashCode(numbers);
        numbers[5] = 4;                                                                                      //@ +hash
        numbers[2000] = 5;                                                                                   //@ +hash -again
        int hash = Arrays.hashCode(numbers);
        for (int i = 1000; i < 2500; i++) numbers[i] = 6;                                                    //@ +again -hash
        int again = Arrays.hashCode(numbers);
        for (int i = 0; i < numbers.length; i++) numbers[i] = 7;                                             //@ +refilled
        int refilled = Arrays.hashCode(numbers);
        System.out.println(hash);                                                                            //@ ?hash
        System.out.println(again);                                                                           //@ ?again
        System.out.println(refilled);                                                                        //@ ?refilled
    }

    public static void main(String[] args) {
        copies();
        readsInDepth();
        arraysBeneath();
        largeArray();
    }
}
