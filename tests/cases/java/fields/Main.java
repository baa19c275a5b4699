package fields;

/** A field belongs to one object, whichever reference reaches it. */
public class Main {
    static class Cell {
        int value;
        int other;
        long wide;
        Cell next;
    }

    static class Hiding extends Cell {
        int value;
    }

    public static void main(String[] args) {
        Cell one = new Cell();          //@ +alias -fresh
        Cell two = new Cell();          //@ -alias +fresh
        Cell same = one;                //@ +alias
        one.value = 1;                  //@ -alias
        same.value = 2;                 //@ +alias
        two.value = 3;                  //@ -alias -fresh
        one.other = 4;                  //@ -alias -fresh
        int seen = one.value;           //@ ?alias
        int untouched = two.other;      //@ ?fresh

        one.next = two;                 //@ +path
        two.wide = 5L;                  //@ +path
        one.wide = 6L;                  //@ -path
        long before = one.next.wide++;  //@ +path
        long after = two.wide;          //@ ?path

        Hiding hiding = new Hiding();   //@ +hidden
        Cell base = hiding;             //@ +hidden
        base.value = 7;                 //@ +hidden
        hiding.value = 8;               //@ -hidden
        int inherited = base.value;     //@ ?hidden
        System.out.println(seen + " " + untouched + " " + before + " " + after + " " + inherited);
    }
}
