import os

from shoploom.solver.bounds import _grain
from shoploom.solver.plan import assess
from shoploom.solver.rng import new_rng
from shoploom.solver.search import Context, Search, Slice
from shoploom.solver.tabu.breeding import Breeder
from shoploom.solver.tabu.descent import begin, descend
from shoploom.solver.tabu.pool import Pool, member_of
from shoploom.solver.tabu.state import new_tabu

SIZE, PATIENCE, SPACING = eval(os.environ.get("POP", "10,5000,0.3"))


class Memetic(Search):
    def __init__(self, context: Context) -> None:
        self.context, shop = context, context.shop
        self.offer(context.first)
        self.tabu = new_tabu(shop, _grain(shop), new_rng(context.seed, 0))
        self.breeder = Breeder(shop, context.seed, 0)
        self.pool = Pool()
        self.children = 0
        self.best_steps = 2**60
        begin(shop, self.tabu, context.first.plan, 0, len(shop.ops))

    def advance(self, turn: Slice) -> None:
        shop, tabu = self.context.shop, self.tabu
        taken = descend(shop, tabu, 5000, PATIENCE)
        self.iterations += taken
        makespan = int(tabu.gauge[0]["best"])
        if makespan < self.best_steps:
            self.best_steps = makespan
            self.offer(assess(shop, tabu.best))
        if taken < 5000:
            self.children += 1
            self.pool.add(member_of(shop, tabu.best, makespan), SIZE, SPACING * max(0, 1 - turn.fraction / 0.9))
            members = self.pool.members
            if len(members) < SIZE:
                plan = self.breeder.random_plan()
            else:
                a, b = self.breeder.random.choice(len(members), 2, replace=False)
                plan = self.breeder.blend(members[a].plan, members[b].plan)
            begin(shop, tabu, plan, 0, len(shop.ops))
