package chains;

import java.util.List;

/** In a chain of calls that spans lines, an argument belongs to the line of the call that takes it. */
public class Main {
    static class Order {
        String name;
        int unit;
        long count;
        int rebate;

        Order name(String value) {
            name = value;
            return this;
        }

        Order unit(int value) {
            unit = value;
            return this;
        }

        Order count(long value) {
            count = value;
            return this;
        }

        Order both(int first, int second) {
            unit = first;
            rebate = second;
            return this;
        }
    }

    static int same(int value) {
        return value;
    }

    public static void main(String[] args) {
        int many = 2;                         //@ +count -unit
        Order order = new Order()             //@ -name -unit -count
                .name("pen")                  //@ +name -unit -count
                .unit(5)                      //@ -name +unit -count
                .count(many);                 //@ -name -unit +count
        String name = order.name;             //@ ?name --var name --deps thin
        int unit = order.unit;                //@ ?unit --var unit --deps thin
        long count = order.count;             //@ ?count --var count --deps thin

        order                                 //@ -first -second
                .name("ink")                  //@ -first -second
                .both(many + 1,               //@ +first
                        same(7));             //@ -first +second
        int first = order.unit;               //@ ?first --var first --deps thin
        int second = order.rebate;            //@ ?second --var second --deps thin

        List.of(order)                        //@ -cast
                .get(0)                       //@ -cast
                .unit(9);                     //@ +cast
        int cast = order.unit;                //@ ?cast --var cast --deps thin

        // The `4` comes after a line has started, and keeps that line.
        order.both(many,                      //@ -later
                same(many) + 4);              //@ +later
        int later = order.rebate;             //@ ?later --var later --deps thin
        System.out.println(name + unit + count + first + second + cast + later);
    }
}
